import type { Cookie, CookieJar as Jar } from "tough-cookie";
import type { Request } from "../api/request.ts";
import type { Response } from "../api/response.ts";
import type { Shelf } from "../store/saved.ts";

/** Cookies by RFC 6265. The library loads only when there is a cookie to send or keep. */
export class CookieJar {
  private jar: Jar | undefined;
  private read: Map<string, unknown> | undefined;

  constructor(private readonly shelf: Shelf) {}

  private get stored(): Map<string, unknown> {
    this.read ??= this.shelf.all();
    return this.read;
  }

  get isEmpty(): boolean {
    return !this.jar && this.stored.size === 0;
  }

  /** Adds the jar's cookies after any that the user wrote, which win. */
  async attach(request: Request): Promise<void> {
    const { hostname } = request.url;
    if (!this.jar && !this.stored.keys().some((key) => hostname.includes(key.split(";")[0] ?? ""))) return;
    const own = request.headers.getAll("Cookie");
    const names = own.flatMap((header) => header.split(";").map((cookie) => cookie.split("=")[0]?.trim()));
    const cookies = (await this.open())
      .getCookiesSync(cookieUrl(request), { sort: true })
      .filter(({ key }) => !names.includes(key));
    if (cookies.length > 0)
      request.headers.set("Cookie", [...own, ...cookies.map((each) => each.cookieString())].join("; "));
  }

  async keep(response: Response): Promise<void> {
    for (const header of response.headers.getAll("Set-Cookie")) {
      const { Cookie, getPublicSuffix } = await import("tough-cookie");
      const given = Cookie.parse(header, { loose: true });
      if (!given) continue;
      // RFC 6265 section 5.3, step 5, which the library lacks: a host such as "api" may name itself.
      const { hostname } = response.request.url;
      if (
        given.domain === hostname &&
        !getPublicSuffix(hostname, { allowSpecialUseDomain: true, ignoreError: true })
      )
        given.domain = null;
      const cookie = (await this.open()).setCookieSync(given, cookieUrl(response.request), {
        ignoreError: true,
      });
      if (cookie) this.shelf.set(`${cookie.domain};${cookie.path};${cookie.key}`, fixExpiry(cookie));
    }
  }

  private async open(): Promise<Jar> {
    const { Cookie, CookieJar: Jar } = await import("tough-cookie");
    if (this.jar) return this.jar;
    this.jar = new Jar(undefined, { looseMode: true });
    for (const stored of this.stored.values()) {
      const cookie = Cookie.fromJSON(stored);
      if (cookie) this.jar.store.putCookie(cookie, () => {});
    }
    return this.jar;
  }
}

/** What to store, or undefined for a cookie that has ended. The library would count Max-Age from each use. */
function fixExpiry(cookie: Cookie): unknown {
  const expiry = cookie.maxAge === null ? undefined : cookie.expiryDate();
  if (expiry) Object.assign(cookie, { expires: expiry, maxAge: null });
  return cookie.TTL() > 0 ? cookie.toJSON() : undefined;
}

/** Other protocols start as HTTP, and share its cookies. */
function cookieUrl({ url }: Request): string {
  return `${/^(https|.*wss|grpcs):$/.test(url.protocol) ? "https" : "http"}://${url.host}${url.pathname}`;
}
