import { definePlugin } from "hail/plugin";

export default definePlugin({ name: "aws" });
