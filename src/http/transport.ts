import type { Request } from "../api/request.ts";
import type { Response } from "../api/response.ts";
import { Http1Transport } from "./http1.ts";

export interface SendOptions {
  signal: AbortSignal;
  onUpload?(sent: number): void;
}

/** One request, one response. It adds no headers, and knows no redirects, cookies or auth. */
export interface Transport {
  send(request: Request, options: SendOptions): Promise<Response>;
}

/** The wire: HTTP/1 by default and HTTP/2 on request, each with its own pool of connections. */
export class WireTransport implements Transport {
  private http1: Transport | undefined;
  private http2: Transport | undefined;

  async send(request: Request, options: SendOptions): Promise<Response> {
    let response: Response;
    if (request.connection.httpVersion === "2") {
      const { Http2Transport } = await import("./http2.ts");
      this.http2 ??= new Http2Transport();
      response = await this.http2.send(request, options);
    } else {
      this.http1 ??= new Http1Transport();
      response = await this.http1.send(request, options);
    }
    const encoding = response.headers.get("content-encoding");
    if (encoding) response.stream = (await import("./decompress.ts")).decompress(response.stream, encoding);
    return response;
  }
}
