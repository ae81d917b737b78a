// Jest's `runner`, in its main process. A project's own `globalSetup` would replace that of a preset.
import { runnerFrom } from '../../runners/jest/parent';
import { jestModule } from '../../runners/running';

export default runnerFrom(jestModule('jest-runner'));
