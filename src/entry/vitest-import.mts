// To `import`, the default export of a CommonJS module is all of its exports.
import plugin from './vitest.js';

export default plugin.default;
