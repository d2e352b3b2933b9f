import { definePlugin } from "hail/plugin";
import { renderPlain } from "./render.ts";

export default definePlugin({
  name: "plain",
  renderer: { name: "plain", reportsProblems: true, render: renderPlain },
});
