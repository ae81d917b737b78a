// What a package of fixtures exports must have a name in its declarations.
import { dependsOn, fixture, param, parametrize, ref, skipIf, type Decorator, type Fixtures } from 'testjig';

export class Published {
  @fixture all({ cache, capture, mock, monkeypatch, worker, request, options, t }: Fixtures<Published>) {
    return { cache, capture, mock, monkeypatch, worker, request, options, t };
  }
  @fixture parts({ mock, request }: Fixtures<Published>) {
    return { date: mock.object(Date), calls: mock.calls, test: request.test, outcome: request.outcome };
  }
  @fixture lookUp({ request }: Fixtures<Published>) {
    return request.get;
  }
}

export const values = [param(1), ref('all'), ref(Published, 'tmpPath')];
export const onWindows = skipIf(process.platform === 'win32');
export const reusable: Decorator[] = [parametrize('n', [1]), dependsOn('first'), fixture({ params: [1] })];
