export class Mailer {
  constructor(private readonly endpoint: URL) {}

  async send(to: string, text: string): Promise<void> {
    const response = await fetch(this.endpoint, { method: 'POST', body: JSON.stringify({ to, text }) });
    if (!response.ok) throw new Error(`The mail service answered ${response.status}.`);
  }
}
