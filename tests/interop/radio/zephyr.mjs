#!/usr/bin/env node
// A board for Zephyr programs that were built for native_sim: a flash file, a radio, and a restart after each reset.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { resolve } from "node:path";
import { emit, fail, parseCommandLine } from "../peer/lib/cli.mjs";
import { Controller } from "./lib/controller.mjs";

const flags = parseCommandLine(
    `usage: zephyr.mjs --application PROGRAM --flash FILE
    [--bootloader PROGRAM]  runs to its end before each start of the application
    [--drop-after BYTES,...]  cuts the link whenever that much has come in over the air, in total
    [--random-address]  hides the public address, so that the application makes up another at each start`,
    { application: String, flash: String, bootloader: String, "drop-after": "", "random-address": false },
    ["application", "flash"],
);
const drops = flags["drop-after"].split(",").filter(Boolean).map(Number);
if (drops.some(Number.isNaN)) fail("--drop-after takes numbers", 2);

const controller = await Controller.open("/run/hci", { hideAddress: flags["random-address"] }).catch(error =>
    fail(`No controller. Run this under bluetooth --controller. ${error.message}`),
);
controller.on("connected", () => emit("connected"));
controller.on("disconnected", () => emit("disconnected", { received: controller.received }));
controller.on("advertising", () => emit("advertising"));
controller.on("data", () => {
    if (controller.received >= drops[0]) {
        drops.shift();
        emit("dropped");
        controller.drop();
    }
});

const socket = resolve("hci.sock");
rmSync(socket, { force: true });
createServer(host => controller.attach(host)).listen(socket);

let running;
let stopping = false;
process.on("SIGTERM", () => {
    stopping = true;
    running?.kill("SIGKILL");
});

async function run(program, ...options) {
    if (stopping) return;
    running = spawn(program, [`--flash=${flags.flash}`, ...options], { stdio: ["ignore", 2, 2] });
    const [, signal] = await once(running, "exit");
    if (signal && !stopping) fail(`${program} ended with ${signal}`);
}

for (let boot = 1; !stopping; boot++) {
    if (flags.bootloader) await run(flags.bootloader);
    emit("boot");
    await run(flags.application, `--bt-dev=${socket}`, `--seed=${boot}`);
    await controller.reset();
}
process.exit(0);
