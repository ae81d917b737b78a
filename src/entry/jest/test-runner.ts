// Jest's `testRunner`, in the process that runs a test file.
import { testRunnerFrom } from '../../runners/jest/parent';
import { jestModule } from '../../runners/running';

export default testRunnerFrom(jestModule('jest-circus/runner'), require.resolve('./sandbox'));
