#!/usr/bin/env node
// Prints matter.js's data model: each cluster's attributes and commands, with their types and fields.
import { Matter } from "@matter/main/model";
import { print } from "./lib/cli.mjs";

function shape(model) {
    const type = model.effectiveMetatype;
    if (type === "array") return { type, item: shape([...model.members][0]) };
    if (type !== "object") return { type, signed: model.primitiveBase?.name.startsWith("int") };
    return { type, fields: model.members.map(field => ({ id: field.effectiveId, name: field.name, ...shape(field) })) };
}

for (const id of process.argv.slice(2).map(Number)) {
    const cluster = Matter.clusters(id);
    const describe = model => ({ id: model.id, name: model.name, ...shape(model) });
    print({
        id,
        name: cluster.name,
        attributes: [...cluster.attributes].filter(attribute => attribute.id < 0xfff8).map(describe),
        commands: [...cluster.commands].filter(command => command.isRequest).map(describe),
    });
}
