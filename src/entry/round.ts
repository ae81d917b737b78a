// A round of `--watch`. The watch starts it before the save, so all that needs nothing of the project is done now.
import { installLoader } from '../loader/install';

installLoader();
// Only now, so that they come from cached bytecode.
(require('../cli/main') as typeof import('../cli/main')).mainOfRound();
