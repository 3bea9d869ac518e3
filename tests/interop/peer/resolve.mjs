#!/usr/bin/env node
// A multicast DNS resolver on IPv4: asks for names, and prints every record that it hears from anybody.
import "./lib/runtime.mjs";
import { createSocket } from "node:dgram";
import { DnsCodec, DnsMessageType, DnsRecordClass, DnsRecordType } from "@matter/main";
import { emit, parseCommandLine } from "./lib/cli.mjs";

const GROUP = "224.0.0.251";
const PORT = 5353;

const flags = parseCommandLine("usage: resolve.mjs [--once (stops asking at the first answer)] NAME...", { once: false });
const query = DnsCodec.encode({
    messageType: DnsMessageType.Query,
    queries: flags.positionals.map(name => ({ name, recordType: DnsRecordType.ANY, recordClass: DnsRecordClass.IN })),
});

const socket = createSocket({ type: "udp4", reuseAddr: true });
const asking = setInterval(() => socket.send(query, PORT, GROUP), 1000);
socket.on("message", datagram => {
    const { answers, additionalRecords } = DnsCodec.decode(datagram);
    for (const { recordType, name, value } of [...answers, ...additionalRecords]) {
        emit(DnsRecordType[recordType], { name, value });
        if (flags.once) clearInterval(asking);
    }
});
socket.bind(PORT, () => socket.addMembership(GROUP));
