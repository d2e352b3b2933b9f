const SECRET_WORD =
  /(?:token|password|passwd|passphrase|secret|credential|apikey|accesskey|privatekey)s?$|^(?:key|pass|pwd|auth|authorization|cookie|jwt|bearer|session|sessionid|sid|signature)$/;
/** `tokenUrl` and `key_file` describe a secret and are not one. */
const DESCRIBES = /^(?:url|uri|endpoint|file|path|type|name|count|length|ttl|expiry|in|at|host|method)$/;

/** A quick first look, at a name or a whole text. Most have no such word, and need no closer one. */
export function mayNameSecret(text: string): boolean {
  return /token|pass|pwd|secret|cred|key|auth|cookie|jwt|bearer|session|sid|signature/i.test(text);
}

/**
 * True for a variable, header or field that is named like a token, password, secret or key.
 * @example isSecretName("X-Api-Key") // true; "keyword" and "tokenUrl" are not
 */
export function isSecretName(name: string): boolean {
  if (!mayNameSecret(name)) return false;
  const words =
    name
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  return words.some((word) => SECRET_WORD.test(word)) && !DESCRIBES.test(words.at(-1) ?? "");
}

/** Some headers are named like a key and carry no credential. */
export function isCredentialHeader(name: string): boolean {
  return isSecretName(name) && !/^(idempotency-key|sec-websocket-key|surrogate-key)$|cache-key$/i.test(name);
}
