import { createServer, type Server } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Store } from './store.mts';

export function notesServer(store: Store): Server {
  return createServer(async (request, response) => {
    if (request.method === 'GET') return response.end(JSON.stringify(store.list()));
    const note = await text(request);
    if (!note.trim()) return response.writeHead(400).end('A note needs text.');
    if (request.method === 'DELETE') store.remove(note);
    else store.add(note);
    return response.writeHead(204).end();
  });
}
