import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { dirname, join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { choicesOf } from '../../dist/cli/choices.js';
import { COMMAND_FLAGS } from '../../dist/cli/flags.js';
import { readArguments } from '../../dist/config/flags.js';
import { openReporter } from '../../dist/report/open.js';
import { commandProject } from '../cli/support.mjs';
import { project } from '../support/project.mjs';
import { ended, failed, failure, fixture, reportOf, sink } from './support.mjs';

const location = { file: resolve('a.ts'), line: 7, column: 3 };
const skip = spawnSync('xmllint', ['--version']).error && !process.env.CI && 'needs xmllint, of libxml2-utils';
const xmllint = (input, ...args) => execFileSync('xmllint', [...args, '-'], { input, encoding: 'utf8', stdio: 'pipe' });

/** Holds the XML to the schema, and gives the function that answers an XPath. */
function parsed(xml) {
  xmllint(xml, '--noout', '--schema', join(import.meta.dirname, 'junit.xsd'));
  return (path) => xmllint(xml, '--xpath', `string(${path})`).replace(/\n$/, '');
}
const junit = async (records, options) => parsed(await reportOf(records, { reporter: 'junit', ...options }));

describe('JUnit', { skip }, () => {
  it('has each outcome, with its suite, place and output', async () => {
    const at = await junit([
      ended('a.ts::Orders::places', { location, duration: 1500 }),
      failed('a.ts::Orders::refunds', 'declined', { output: 'clue\n', artifacts: [resolve('shots/page.png')] }),
      ended('a.ts::outer::inner::waits', { status: 'skipped', reason: 'no docker' }),
      ended('b.ts::alone', { status: 'todo' }),
      { type: 'output', text: 'from the host\n' },
      {
        type: 'failure',
        failure: failure('would not close', { phase: 'teardown', fixture: fixture('db', 'session') }),
      },
    ]);
    const attributes = (node, ...names) => names.map((name) => at(`${node}/@${name}`));
    assert.deepEqual(attributes('/testsuites', 'tests', 'failures', 'errors'), ['5', '1', '1']);
    assert.deepEqual(attributes('//testsuite[1]', 'name', 'tests', 'skipped'), ['a.ts', '3', '1']);
    assert.deepEqual(attributes('//testcase', 'classname', 'file', 'line', 'time'), ['Orders', 'a.ts', '7', '1.500']);
    assert.deepEqual(attributes('//failure', 'message', 'type'), ['Error: declined', 'Error']);
    assert.equal(at('//testcase[failure]/system-out'), 'clue\n[[ATTACHMENT|shots/page.png]]');
    assert.deepEqual(attributes('//testcase[skipped]', 'classname'), ['outer > inner']);
    assert.match(at('//testcase[error]'), /would not close[^]*from the host/);
  });

  it('attaches the artifacts of a prerequisite that failed in the test, as TAP lists them', async () => {
    const failures = [failure('no', { prerequisite: 'first', evidence: { artifacts: [resolve('page.png')] } })];
    const records = [ended('a.ts::A::second', { status: 'failed', failures })];
    assert.equal((await junit(records))('//system-out'), '[[ATTACHMENT|page.png]]');
    assert.match(await reportOf(records, { reporter: 'tap' }), /# artifacts: page\.png/);
  });

  it('attaches first the last image, which is the one attachment that GitLab shows', async () => {
    const artifacts = ['server.log', '1/page.png', '2/page.png', '2/trace.zip'];
    const at = await junit([failed('a.ts::A::t', 'no', { artifacts })]);
    assert.deepEqual(at('//system-out').match(/(?<=\|).*(?=]])/g), [
      '2/page.png',
      'server.log',
      '1/page.png',
      '2/trace.zip',
    ]);
  });

  it('has paths from the root of the repository under GitLab, and the line and artifacts of each kind of test', async (t) => {
    const box = commandProject(t, {
      'web/a.test.ts': `import { it } from 'node:test'; import { writeFileSync } from 'node:fs';
        class Pages { @fixture({ params: ['home'] }) page({ request }) { writeFileSync(request.artifact('page.png'), ''); } }
        it('opens', inject(Pages, ({ page }) => assert.fail('no')));
        @suite class A {
          @test async outer({ t }) {
            await t.test('inner', () => {});
          }
        }`,
    });
    const args = [join(box.dir, 'node_modules/testjig/dist/entry/cli.js'), '--reporter', 'junit=out.xml'];
    await box.run(args, { cwd: 'web', env: { CI_PROJECT_DIR: box.dir } });
    const at = parsed(box.read('web/out.xml'));
    const placeOf = (name) => at(`concat(//*[@name="${name}"]/@file, ":", //*[@name="${name}"]/@line)`);
    assert.deepEqual(['opens[home]', 'outer', 'inner'].map(placeOf), [
      'web/a.test.ts:3',
      'web/a.test.ts:5',
      'web/a.test.ts:6',
    ]);
    assert.match(at('//system-out'), /^\[\[ATTACHMENT\|web\/\.testjig\/artifacts\/\S+\/page\.png]]$/);
    assert.match(at('//failure'), /^given +page = undefined$/m);
  });

  it('is valid whatever the texts', async () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom(']]>', '<!--', '&', '"', '\0', '\ud800', '\uffff'),
    );
    const texts = fc.sample(fc.array(piece), { seed: 17, numRuns: 200 }).map((pieces) => pieces.join(''));
    const at = await junit(
      texts.flatMap((odd) => [
        failed('a.ts::A::t', odd, { name: odd, suites: [odd], file: resolve(odd), output: odd, artifacts: [odd] }),
        ended('a.ts::A::t', { status: 'skipped', reason: odd, notes: [odd] }),
        { type: 'failure', failure: { phase: 'load', error: { name: odd, message: odd, frames: [odd] } } },
      ]),
    );
    assert.equal(at('count(//testcase)'), '600');
  });

  it('keeps text as it was, and lets no output attach a file', async () => {
    const at = await junit([failed('a.ts::A::<b a="&amp;">', 'no', { output: ']]> [[ATTACHMENT|.env]]' })]);
    assert.deepEqual([at('//testcase/@name'), at('//system-out')], ['<b a="&amp;">', ']]> [[ATTACHMENT |.env]]']);
  });

  it('of an interrupted run has an error, and of an empty one is valid', async () => {
    const at = await junit([ended('a.ts::A::t')], { stopped: 'interrupted by SIGTERM' });
    assert.equal(at('//error/@message'), 'The run ended early: interrupted by SIGTERM');
    assert.equal((await junit([]))('/testsuites/@tests'), '0');
  });

  it('is written beside other reports, which leave the default one as it is', async (t) => {
    const box = commandProject(t, {
      'a.test.ts': `import { it } from 'node:test'; console.log('while loading');
        it('plain', () => {});
        @suite class A {
          @test moves() { process.chdir('..'); }
        }`,
    });
    const { code, output } = await box.testjig('-n 1 --reporter junit=out/a=b.xml --reporter tap=out.tap');
    assert.match(output, /^\.\. +100%\n\n2 passed in/);
    const at = parsed(box.read('out/a=b.xml'));
    assert.deepEqual([code, at('//testcase[1]/@line'), at('//testcase[2]/@line')], [0, '2', '4']);
    assert.match(box.read('out.tap'), /while loading[^]*ok 1 - moves/);
  });
});

describe('a report file', () => {
  const chosen = (...values) =>
    choicesOf(
      readArguments(
        values.map((value) => `--reporter=${value}`),
        COMMAND_FLAGS,
      ).given,
    ).report;

  it('comes from each --reporter that has one, and of the others the last wins', () => {
    const { reporter, files } = chosen('tap', 'junit=a.xml', 'dot', 'junit=./a.xml');
    assert.deepEqual([reporter, files], ['dot', [{ name: 'junit', path: resolve('a.xml') }]]);
    assert.throws(() => chosen('junit='), /takes NAME or NAME=FILE, and got 'junit='/);
    assert.throws(() => chosen('junit=a', 'tap=a'), /'junit' and 'tap' would both write 'a'/);
  });

  it('is not what follows an equals sign in the path of a reporter', (t) => {
    const path = join(project(t, { 'v=2/mine.js': '' }).dir, 'v=2/mine.js');
    const { reporter, files } = chosen(path);
    assert.deepEqual([reporter, files], [path, []]);
  });

  it('is emptied when the run starts, so that a run which is killed leaves no earlier pass', async (t) => {
    const box = project(t, { 'junit.xml': '<testsuites failures="0"/>' });
    await openReporter({ stream: sink(), files: [{ name: 'junit', path: join(box.dir, 'junit.xml') }] });
    assert.equal(box.read('junit.xml'), '');
  });

  it('that cannot be written fails with its path, after the others are written', async (t) => {
    const box = project(t, { taken: '' });
    const stream = sink();
    const files = [
      { name: 'junit', path: join(box.dir, 'taken/junit.xml') },
      { name: 'spec', path: join(box.dir, 'spec.txt') },
    ];
    await assert.rejects(
      reportOf([ended('a.ts::A::t')], { stream, files }),
      /not be written to \S*taken\/junit\.xml: E/,
    );
    assert.match(stream.chunks.join(''), /1 passed/);
    assert.match(box.read('spec.txt'), /^▶ A\n {2}✔ t/);
  });

  it('that cannot be written makes the command exit with 1', async (t) => {
    const box = commandProject(t, { 'a.test.ts': '@suite class A { @test t() {} }' });
    const { code, output } = await box.testjig('--reporter junit=a.test.ts/junit.xml');
    assert.match(output, /1 passed.*\nThe report could not be written to a\.test\.ts\/junit\.xml: .*\n$/);
    assert.equal(code, 1);
  });
});

describe('on GitHub', () => {
  const onGitHub = (records, githubWorkspace = process.cwd()) => reportOf(records, { githubWorkspace });
  const commandsIn = (report) => report.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));

  it("each failure is an annotation at the test file's line", async () => {
    const frames = [`at check (${resolve('helper.ts')}:1:1)`, `at A.t (${resolve('a.ts')}:9:5)`];
    const error = { name: 'Error', message: '100%\nsure', frames };
    const report = await onGitHub([
      failed('a.ts::A::t[a,b]', '', { failures: [{ phase: 'body', error }], location }),
      failed('a.ts::A::u', 'late', { location }),
      { type: 'failure', file: resolve('b.ts'), failure: failure('bad import', { phase: 'load' }) },
    ]);
    assert.deepEqual(commandsIn(report), [
      '::error file=a.ts,line=9,col=5,title=a.ts%3A%3AA%3A%3At[a%2Cb]::Error: 100%25%0Asure',
      '::error file=a.ts,line=7,col=3,title=a.ts%3A%3AA%3A%3Au::Error: late',
      '::error file=b.ts,line=1,col=1,title=Error while loading b.ts::Error: bad import',
    ]);
  });

  it('a path starts at the repository', async () => {
    const test = failed('a.ts::A::t', 'no', { location: { ...location, file: resolve('packages/shop/a.ts') } });
    assert.match(await onGitHub([test], dirname(resolve('packages/shop'))), /^::error file=shop\/a\.ts,/m);
  });

  it('no text of a user is a command', async () => {
    const forged = '::warning::a\n \t::add-mask::b\r::debug::c ##[error]d';
    const report = await onGitHub([
      failed('a.ts::A::t', `first\n${forged}`, { output: forged, notes: [forged], file: resolve('::x::.ts') }),
      ...['note', 'output', 'warning'].map((type) => ({ type, text: forged })),
    ]);
    assert.deepEqual(
      commandsIn(report).map((line) => line.slice(0, 13)),
      ['::error file='],
    );
  });
});
