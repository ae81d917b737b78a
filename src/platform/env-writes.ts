/**
 * Replaces `process.env` by a proxy that tells of each write, since Node has no event for that. Gives a way to the
 * environment that does not tell, which is `process.env` itself once somebody has replaced the proxy.
 */
export function watchEnvWrites(onWrite: (name: string) => void): () => NodeJS.ProcessEnv {
  const real = process.env;
  const tell = (name: string | symbol): true => {
    if (typeof name === 'string') onWrite(name);
    return true;
  };
  const proxy = (process.env = new Proxy(real, {
    set: (env, name, value) => Reflect.set(env, name, value) && tell(name),
    deleteProperty: (env, name) => Reflect.deleteProperty(env, name) && tell(name),
  }));
  return () => (process.env === proxy ? real : process.env);
}
