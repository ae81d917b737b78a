import { asPath } from './files';

/** The file that a function is written in. Only the inspector knows, and it is slow to start. */
export function fileOfFunction(code: unknown): string {
  const { Session } = require('node:inspector') as typeof import('node:inspector');
  const session = new Session();
  const urls = new Map<string, string>();
  let url = '';
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
  session.post('Debugger.enable');
  // On `process`, because a runner's sandbox has a global object of its own.
  Reflect.set(process, 'testjigFunction', code);
  session.post('Runtime.evaluate', { expression: 'process.testjigFunction' }, (_, evaluated) => {
    const objectId = evaluated?.result.objectId ?? '';
    session.post('Runtime.getProperties', { objectId }, (__, properties) => {
      const location = properties?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]');
      url = urls.get(location?.value?.value?.scriptId) ?? '';
    });
  });
  Reflect.deleteProperty(process, 'testjigFunction');
  session.disconnect();
  return asPath(url);
}
