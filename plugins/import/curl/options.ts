import { UsageError } from "hail/plugin";
import type { Warn } from "../imported.ts";

const names = (list: string): string[] => list.trim().split(/\s+/);

const SHORT = new Map(
  names(`
    0=http1.0 1=tlsv1 2=sslv2 3=sslv3 4=ipv4 6=ipv6 #=progress-bar :=next A=user-agent a=append b=cookie
    B=use-ascii c=cookie-jar C=continue-at d=data D=dump-header e=referer E=cert f=fail F=form g=globoff G=get
    H=header i=include I=head j=junk-session-cookies J=remote-header-name k=insecure K=config l=list-only
    L=location m=max-time n=netrc N=no-buffer o=output O=remote-name p=proxytunnel P=ftp-port q=disable Q=quote
    r=range R=remote-time s=silent S=show-error t=telnet-option T=upload-file u=user U=proxy-user v=verbose
    w=write-out x=proxy X=request y=speed-time Y=speed-limit z=time-cond Z=parallel
  `).map((pair) => [pair[0], pair.slice(2)]),
);

/** Options by what becomes of them. A name that ends in `=` takes a value. */
const CARRIED = names(`
  aws-sigv4= basic cacert= cert= cookie= data= data-ascii= data-binary= data-raw= data-urlencode= digest form=
  form-string= get globoff head header= http1.0 http1.1 http2 http2-prior-knowledge insecure json= key= location
  location-trusted max-time= next no-buffer noproxy= oauth2-bearer= pass= path-as-is proxy= proxy-user= range=
  referer= request= resolve= socks5= socks5-hostname= unix-socket= upload-file= url= url-query= user= user-agent=
`);
/** These shape curl's own output, or ask for what hail does anyway. */
const NEEDLESS = names(`
  compressed create-dirs disable dump-header= fail fail-early fail-with-body include no-progress-meter output=
  output-dir= parallel progress-bar remote-header-name remote-name remote-time show-error silent stderr= trace=
  trace-ascii= trace-time verbose write-out=
`);
const LOST_WITH_VALUE = names(`
  abstract-unix-socket alt-svc capath cert-type ciphers config connect-timeout connect-to continue-at cookie-jar
  create-file-mode crlfile curves delegation dns-interface dns-ipv4-addr dns-ipv6-addr dns-servers doh-url engine
  etag-compare etag-save expect100-timeout ftp-port happy-eyeballs-timeout-ms hsts interface keepalive-time key-type
  krb libcurl limit-rate local-port login-options max-filesize max-redirs netrc-file parallel-max pinnedpubkey
  preproxy proto proto-default proto-redir proxy-cacert proxy-capath proxy-cert proxy-cert-type proxy-ciphers
  proxy-header proxy-key proxy-key-type proxy-pass proxy1.0 quote rate request-target retry retry-delay
  retry-max-time service-name socks4 socks4a speed-limit speed-time telnet-option time-cond tls-max tls13-ciphers
  tlsauthtype tlspassword tlsuser variable
`);

/** The options of one transfer, by long name and in order. A switch has the value "". */
export class Options {
  readonly list: [name: string, value: string][] = [];

  all(name: string): string[] {
    return this.list.filter(([each]) => each === name).map(([, value]) => value);
  }

  get(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  has(...any: string[]): boolean {
    return this.list.some(([name]) => any.includes(name));
  }
}

/** Reads curl's arguments. `--next` starts another set. */
export function readOptions(words: readonly string[], warn: Warn): Options[] {
  let options = new Options();
  const sets = [options];
  const rest = [...words];
  /** True when the option took `attached` as its value. */
  const add = (name: string, typed: string, attached?: string): boolean => {
    const takesValue =
      [CARRIED, NEEDLESS].some((list) => list.includes(`${name}=`)) || LOST_WITH_VALUE.includes(name);
    const value = takesValue ? (attached ?? rest.shift()) : "";
    if (value === undefined)
      throw new UsageError(`curl's ${typed} needs a value`, { hint: "copy the whole command" });
    const key = takesValue ? `${name}=` : name;
    if (name === "next") {
      options = new Options();
      sets.push(options);
    } else if (CARRIED.includes(key)) options.list.push([name, value]);
    else if (!NEEDLESS.includes(key)) warn(`curl's ${typed} is left out`);
    return takesValue;
  };
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") options.list.push(...rest.splice(0).map((url): [string, string] => ["url", url]));
    else if (word.startsWith("--")) {
      const [name = "", attached] = word.slice(2).split(/=(.*)/s);
      add(name, `--${name}`, attached);
    } else if (/^-./.test(word)) {
      for (let at = 1; at < word.length; at++) {
        if (add(SHORT.get(word[at]) ?? "", `-${word[at]}`, word.slice(at + 1) || undefined)) break;
      }
    } else if (word.trim()) options.list.push(["url", word]);
  }
  return sets;
}
