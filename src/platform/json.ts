// Taken at import. A test may mock them, and the keys that tell our instances apart are made with them.
export const { parse: fromJson, stringify: toJson } = JSON;
