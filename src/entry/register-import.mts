// The preload under `--import`, where Node has no main function left to wrap, but does wait for this module.
import './register.js';
import { runSetupForMain } from '../runners/node/preload.js';

await runSetupForMain();
