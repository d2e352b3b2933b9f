import { expect, test } from "bun:test";
import type { AddressInfo, Socket } from "node:net";
import { WebSocketServer } from "ws";
import { eventually, project } from "../../support/hail.ts";
import { recorder } from "../../support/recorder.ts";
import { liveServer } from "../live/processes.ts";
import { ENTER, request, tui } from "./session.ts";

/** The TUI with a stream open, and the server's end of it. */
async function streaming(type = "text/event-stream", more = "", length = "") {
  const opened = Promise.withResolvers<Socket>();
  const server = await recorder((_, socket) => {
    socket.write(`HTTP/1.1 200 OK\r\nContent-Type: ${type}\r\n${length}Connection: close\r\n\r\n`);
    opened.resolve(socket);
  });
  const hail = await tui(project({ "api.toml": request("Live", server.url, more) }));
  await hail.press("r", "Streaming… q to stop");
  const socket = await opened.promise;
  return {
    ...hail,
    socket,
    events: (from: number, to: number) =>
      socket.write(Array.from({ length: to - from }, (_, at) => `data: {"n":${from + at}}\n\n`).join("")),
    [Symbol.dispose]() {
      hail[Symbol.dispose]();
      server[Symbol.dispose]();
    },
  };
}

test("a stream is followed, k pauses that, G resumes it, g goes to the top, and the end is announced", async () => {
  using hail = await streaming();
  hail.events(0, 50);
  await hail.see(/\d\d:\d\d:\d\d\.\d{3} ← \{"n":49\}/);
  await hail.press("k", "paused");
  hail.events(50, 100);
  expect(await hail.see("49/100")).toContain('{"n":48}');
  await hail.press("G", '{"n":99}');
  hail.events(100, 101);
  await hail.see('{"n":100}');
  await hail.press("g", '{"n":0}');
  hail.socket.end();
  await hail.see("Stream completed");
  await hail.press("Jmax([].n)", /│ 100 /);
});

test("q stops the stream and not the program", async () => {
  using hail = await streaming();
  hail.events(0, 1);
  await hail.see('{"n":0}');
  expect(await hail.press("q", "Stream stopped")).toContain('{"n":0}');
  await eventually(() => hail.socket.destroyed);
  hail.type("q");
  expect(await hail.exited()).toBe(0);
});

test("plain text shows as it comes, before its line has ended", async () => {
  using hail = await streaming("text/plain", "streaming = true");
  hail.socket.write("one\nOnce upon");
  await hail.see("Once upon");
  hail.socket.write(" a time\n");
  await hail.see("Once upon a time");
});

test("a dropped connection is an error that keeps what had arrived", async () => {
  using hail = await streaming("application/x-ndjson", "", "Content-Length: 999\r\n");
  hail.socket.end('{"kept":true}\n');
  expect(await hail.see("Stream failed")).toContain('{"kept":true}');
});

test("under a flood of events keys are answered, and old lines are dropped and counted", async () => {
  using hail = await streaming();
  let sent = 0;
  const flood = setInterval(() => {
    if (hail.socket.writableLength > 0) return;
    hail.events(sent, sent + 500);
    sent += 500;
  }, 10);
  try {
    await hail.see("lines dropped");
    await hail.press("?", "Stop the stream");
    await hail.escape("Help");
  } finally {
    clearInterval(flood);
  }
  hail.socket.end();
  expect(await hail.see("Stream completed")).toContain(
    `${(sent - 10_000).toLocaleString("en")} lines dropped`,
  );
});

test("a WebSocket has a transcript, a line to write in, the file's messages, disconnect and reconnect", async () => {
  const [received, closes] = [[], []];
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", (socket) => {
    socket.on("close", (code) => closes.push(code));
    socket.on("message", (data) => received.push(String(data)) && socket.send(`echo ${data}`));
  });
  await new Promise((resolve) => server.on("listening", resolve));
  try {
    const variables = `[variables]\nbase = "ws://127.0.0.1:${(server.address() as AddressInfo).port}"\nwho = 'a"b'\n`;
    const messages = 'messages = [{ send = "first" }, { expect = "" }, { send = { user = "{{who}}" } }]';
    using hail = await tui(project({ "api.toml": variables + request("Chat", "{{base}}", messages) }));
    await hail.press("r", "● Connected");
    await hail.press(`iquick{{x}}${ENTER}`, /\d\d:\d\d:\d\d\.\d{3} → quick\{\{x\}\}.*\n.*← echo quick/);
    await hail.escape("Esc close");
    await hail.press(`muser${ENTER}`, 'echo {"user":"a\\"b"}');
    await hail.press("d", "Disconnected");
    await eventually(() => closes.length > 0);
    expect(await hail.press("r", "● Connected")).toContain("echo quick");
    await hail.press(`iagain${ENTER}`, "echo again");
    expect([received, closes]).toEqual([["quick{{x}}", '{"user":"a\\"b"}', "again"], [1000]]);
    for (const client of server.clients) client.close(4001, "bye");
    await hail.see(/Disconnected.*4001/s);
  } finally {
    server.close();
  }
});

test("a gRPC call shows its reply and trailers, and a stream of replies ends with its status", async () => {
  const server = await liveServer("grpc-server.mjs");
  using _ = { [Symbol.dispose]: server.stop };
  const call = (method: string, json: string) =>
    request(method, `grpc://127.0.0.1:${server.ports.port}/shop.Orders/${method}`, `json = ${json}`);
  const calls = [
    call("Chat", '[{ text = "a" }]'),
    call("Count", '{ to = 2, ending = "fail" }'),
    call("Echo", '{ orderId = "7" }'),
  ];
  using hail = await tui(project({ "api.toml": calls.join("") }));
  expect(await hail.see(/GRPC +grpc:/)).toMatch(/GRPC +Chat/);
  expect(await hail.press("r", "Stream completed")).toMatch(/→ \{"text":"a"\}.*← \{"text":"A"\}/s);
  hail.click("Count");
  expect(await hail.press("r", "Stream failed")).toMatch(/← \{"n":2\}.*NOT_FOUND: no such order/s);
  hail.click("Echo");
  await hail.press("r", /2 +"orderId": "7"/);
  expect((await hail.press("]", "x-cost: 3")).match(/x-cost/g)).toHaveLength(1);
});
