// The preload: `node --require testjig/register --test`.
import { installLoader } from '../loader/install';
import { isRunnerParent } from '../loader/runner-parent';

installLoader();
if (isRunnerParent())
  (require('../loader/runner-files') as typeof import('../loader/runner-files')).handFilesToRunner();
