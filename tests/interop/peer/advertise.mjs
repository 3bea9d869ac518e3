#!/usr/bin/env node
// Advertises a pairable device with discriminator 3840 at the given IPv6 address, as a border router does for Thread.
import "./lib/runtime.mjs";
import { createSocket } from "node:dgram";
import { AAAARecord, DnsCodec, DnsMessageType, PtrRecord, SrvRecord, TxtRecord } from "@matter/main";
import { emit, parseCommandLine } from "./lib/cli.mjs";

const [address] = parseCommandLine("usage: advertise.mjs ADDRESS", {}).positionals;
const instance = "0123456789ABCDEF._matterc._udp.local";
const answer = DnsCodec.encode({
    messageType: DnsMessageType.Response,
    answers: [
        PtrRecord("_S15._sub._matterc._udp.local", instance),
        SrvRecord(instance, { priority: 0, weight: 0, port: 5540, target: "far.local" }),
        TxtRecord(instance, ["D=3840", "CM=1"]),
        AAAARecord("far.local", address),
    ],
});

const socket = createSocket({ type: "udp4", reuseAddr: true });
socket.bind(5353, () => {
    setInterval(() => socket.send(answer, 5353, "224.0.0.251"), 500);
    emit("ready");
});
