// A host of shared fixtures. A coordinator or a keeper starts it.
import { installLoader } from '../loader/install';

installLoader();
// Only now, so that it comes from cached bytecode.
(require('../host/main') as typeof import('../host/main')).serveAsHost();
