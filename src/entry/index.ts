import { exportsOfFirstCopy } from '../loader/copies';
import { prepareMetadata } from '../platform/decorator-metadata';
import { runUnderNodeTest } from './node-test';

export { defineConfig } from '../config/define-config';
export { lock } from '../declare/lock';
export { mark, only, retry, skip, skipIf, timeout, todo, xfail } from '../declare/marks';
export { param, ref } from '../declare/param';
export { parametrize, where } from '../declare/parametrize';
export { fixture, inputs, scope, suite, test, useFixtures, uses } from '../declare/roles';
export { dependsOn, order, runsAfter } from '../declare/steps';
export { inject } from './node-test';

export type { Cache } from '../builtins/cache';
export type { Capture } from '../builtins/capture';
export type { Mocked, Mocks } from '../builtins/mock';
export type { MockCall } from '../builtins/mocking/recorder';
export type { MonkeyPatch } from '../builtins/monkeypatch';
export type { Config } from '../config/define-config';
export type { Decorator } from '../declare/decorator-types';
export type { Param } from '../declare/param';
export type { Ref } from '../model/ref';
export type { GetFixture, Uses } from '../model/fixture-types';
export type { Register, WorkerInfo } from '../model/settings';
export type { Outcome, Request as FixtureRequest, TestInfo } from '../model/request';
export type { Scope } from '../model/scope';
export type { Fixtures, Outer, WithParam } from './types';

// swc keeps the import of a type that appears in decorator metadata, so each needs a name at run time.
exports.Config = exports.Uses = exports.Register = exports.FixtureRequest = exports.Scope = undefined;
exports.Fixtures = exports.Outer = exports.WithParam = exports.Decorator = exports.Param = exports.Ref = undefined;
exports.Cache = exports.Capture = exports.MockCall = exports.Mocked = exports.Mocks = exports.MonkeyPatch = undefined;
exports.GetFixture = exports.Outcome = exports.TestInfo = exports.WorkerInfo = undefined;

const ofFirstCopy = exportsOfFirstCopy('index');
if (ofFirstCopy) module.exports = ofFirstCopy;
else {
  prepareMetadata();
  runUnderNodeTest();
}
