import { randomUUID } from 'node:crypto';
import { createServer, type Server } from 'node:http';
import { text } from 'node:stream/consumers';

const LAYOUT = `<!doctype html>
  <meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Pastebin</title>
  <style>
    body { font: 18px sans-serif; max-width: 40em; margin: auto; padding: 1em }
    textarea { display: block; box-sizing: border-box; width: 100%; height: 8em; margin: 0.5em 0 }
    article { white-space: pre-wrap; overflow-wrap: anywhere; background: #eee; padding: 1em; margin: 0.5em 0 }
  </style>`;

const EDITOR = `<h1>New paste</h1>
  <form method="post"><label>Text <textarea name="text" required></textarea></label><button>Publish</button></form>`;

const view = (paste: string): string => `<h1>Paste</h1>
  <article>${paste.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</article>
  <form method="post"><button>Delete</button></form>`;

/** Whoever has the link of a paste can read it and delete it. */
export function pastebin(): Server {
  const pastes = new Map<string, string>();
  return createServer(async (request, response) => {
    const show = (status: number, html: string) =>
      response.writeHead(status, { 'content-type': 'text/html' }).end(LAYOUT + html);
    const goTo = (location: string) => response.writeHead(303, { location }).end();
    const { method, url = '/' } = request;

    if (url === '/') {
      if (method !== 'POST') return show(200, EDITOR);
      const path = `/${randomUUID()}`;
      pastes.set(path, new URLSearchParams(await text(request)).get('text') ?? '');
      return goTo(path);
    }
    if (method === 'POST' && pastes.delete(url)) return goTo('/');
    const paste = pastes.get(url);
    return paste === undefined ? show(404, '<h1>No such paste</h1>') : show(200, view(paste));
  });
}
