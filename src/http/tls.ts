import type { Socket } from "node:net";
import { type ConnectionOptions, connect, createSecureContext, getCACertificates } from "node:tls";
import { codeOf, messageOf, UsageError } from "../api/errors.ts";
import { fs } from "../api/fs.ts";
import type { TlsSettings } from "../api/request.ts";
import type { Timings } from "../api/response.ts";
import { fileError } from "../api/source-file.ts";
import { networkError } from "./errors.ts";
import { isAddress } from "./route.ts";

const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/;

/**
 * Verifies against the custom, bundled and system CAs. Loading the system's takes longer than a
 * handshake, so they are read only when the others fail; nothing has been sent by then.
 */
export async function openTls(
  plain: () => Promise<Socket>,
  host: string,
  label: string,
  settings: TlsSettings,
  timings: Timings,
  alpn?: string[],
): Promise<Socket> {
  const custom = settings.caFile ? [readPem(settings.caFile, "CERTIFICATE")] : undefined;
  const identity = clientIdentity(settings);
  const handshake = async (ca: string[] | undefined): Promise<Socket> => {
    const socket = await plain();
    const started = performance.now();
    const secured = connect({
      ...identity,
      ...(ca && { ca }),
      socket,
      host,
      servername: isAddress(host) ? undefined : host,
      ALPNProtocols: alpn,
      rejectUnauthorized: !settings.insecureSkipVerify,
    });
    try {
      await new Promise((resolve, reject) => {
        secured.once("secureConnect", resolve).on("error", reject);
        secured.once("close", () => reject(new Error("closed during the TLS handshake")));
      });
    } catch (error) {
      socket.destroy();
      throw error;
    }
    timings.tls = performance.now() - started;
    return secured;
  };
  try {
    return await handshake(custom).catch((error) => {
      if (!UNKNOWN_ISSUER.test(codeOf(error) ?? "")) throw error;
      return handshake([...(custom ?? []), ...getCACertificates("default"), ...getCACertificates("system")]);
    });
  } catch (error) {
    throw networkError(error, label);
  }
}

function clientIdentity({ certFile, keyFile, passphrase }: TlsSettings): ConnectionOptions {
  if (!certFile) {
    if (keyFile) throw new UsageError("tls.keyFile is set without tls.certFile", { hint: "set both" });
    return {};
  }
  const identity = {
    cert: readPem(certFile, "CERTIFICATE"),
    key: readPem(keyFile ?? certFile, "PRIVATE KEY"),
    passphrase,
  };
  try {
    createSecureContext(identity);
    return identity;
  } catch (error) {
    throw new UsageError(`cannot use the client certificate ${certFile}: ${messageOf(error)}`, {
      hint: "check that the key belongs to it, and tls.passphrase",
    });
  }
}

function readPem(path: string, kind: string): string {
  try {
    if (fs.statSync(path).isCharacterDevice()) throw new Error("it is a device, not a file");
    const text = fs.readFileSync(path, "utf8");
    if (!text.includes(`${kind}-----`))
      throw new Error(`it holds no ${kind.toLowerCase()} in PEM form; convert it with openssl`);
    return text;
  } catch (error) {
    throw fileError("read", path, error);
  }
}
