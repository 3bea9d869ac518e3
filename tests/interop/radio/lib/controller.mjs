// The guest's bare controller, lent to one Bluetooth host after another over HCI's UART framing.
import { EventEmitter, once } from "node:events";
import { connect } from "node:net";

const [COMMAND, DATA, EVENT] = [1, 2, 4];
const [DISCONNECTED, COMPLETE, STATUS, LE_EVENT, LE_CONNECTED] = [0x05, 0x0e, 0x0f, 0x3e, 0x01];
const [DISCONNECT, RESET, READ_ADDRESS, ADVERTISE] = [0x0406, 0x0c03, 0x1009, 0x200a];
const SUPERVISION_TIMEOUT = 0x08;

function sizeOf(bytes) {
    if (bytes[0] === COMMAND) return bytes.length < 4 ? Infinity : 4 + bytes[3];
    if (bytes[0] === DATA) return bytes.length < 5 ? Infinity : 5 + bytes.readUInt16LE(3);
    if (bytes[0] === EVENT) return bytes.length < 3 ? Infinity : 3 + bytes[2];
    throw new Error(`No HCI packet starts with ${bytes[0]}`);
}

function onPackets(socket, handle) {
    let rest = Buffer.alloc(0);
    socket.on("data", bytes => {
        rest = Buffer.concat([rest, bytes]);
        while (rest.length > 0 && sizeOf(rest) <= rest.length) {
            const packet = rest.subarray(0, sizeOf(rest));
            rest = rest.subarray(packet.length);
            handle(packet);
        }
    });
}

/** Emits `advertising`, `connected`, `data` and `disconnected`. */
export class Controller extends EventEmitter {
    /** The bytes that have come in over the air. */
    received = 0;

    #socket;
    #hideAddress;
    #host;
    #link;
    #dropping = false;

    static async open(path, { hideAddress }) {
        const controller = new Controller();
        controller.#hideAddress = hideAddress;
        controller.#socket = connect(path);
        await once(controller.#socket, "connect");
        onPackets(controller.#socket, packet => controller.#receive(packet));
        await controller.reset();
        return controller;
    }

    attach(host) {
        this.#host = host;
        // A program that resets does not close its socket in order.
        host.on("error", () => {});
        onPackets(host, packet => this.#socket.write(packet));
    }

    /** Ends the link as distance does: both sides see a time-out, and what is under way is lost. */
    drop() {
        if (this.#link === undefined || this.#dropping) return;
        this.#dropping = true;
        this.#command(DISCONNECT, this.#link & 0xff, this.#link >> 8, SUPERVISION_TIMEOUT);
    }

    /** btvirt does not tell the other side of a reset, so the link is dropped first. */
    async reset() {
        this.#host = undefined;
        if (this.#link !== undefined) {
            this.drop();
            await once(this, "disconnected");
        }
        this.#command(RESET);
        await once(this, "reset");
    }

    #command(opcode, ...parameters) {
        this.#socket.write(Buffer.from([COMMAND, opcode & 0xff, opcode >> 8, parameters.length, ...parameters]));
    }

    #receive(packet) {
        if (packet[0] === DATA) {
            if (this.#dropping) return;
            this.received += packet.length - 5;
            this.emit("data");
        } else if (packet[1] === STATUS && this.#dropping && packet.readUInt16LE(5) === DISCONNECT) {
            // The host did not ask.
            return;
        } else if (packet[1] === COMPLETE) {
            this.#complete(packet.readUInt16LE(4), packet.subarray(7));
        } else if (packet[1] === LE_EVENT && packet[3] === LE_CONNECTED && packet[4] === 0) {
            this.#link = packet.readUInt16LE(5);
            this.emit("connected");
        } else if (packet[1] === DISCONNECTED && this.#link !== undefined) {
            [this.#link, this.#dropping] = [undefined, false];
            this.emit("disconnected");
        }
        this.#host?.write(packet);
    }

    #complete(opcode, result) {
        if (opcode === RESET) this.emit("reset");
        if (opcode === ADVERTISE) this.emit("advertising");
        if (opcode === READ_ADDRESS && this.#hideAddress) result.fill(0);
    }
}
