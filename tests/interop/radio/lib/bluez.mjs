// BlueZ on the bus that `bluetooth` made.
import dbus from "../../peer/lib/dbus.mjs";
import { fail } from "../../peer/lib/cli.mjs";

export const { Message, Variant } = dbus;
export const PROPERTIES = "org.freedesktop.DBus.Properties";
export const DEVICE = "org.bluez.Device1";
export const CHARACTERISTIC = "org.bluez.GattCharacteristic1";

export const MATTER_SERVICE = "0000fff6-0000-1000-8000-00805f9b34fb";
export const C1 = "18ee2ef5-263d-4559-959f-4f9c429f9d11";
export const C2 = "18ee2ef5-263d-4559-959f-4f9c429f9d12";

export class BlueZ {
    constructor() {
        // Any other system bus may lead to a real radio.
        if (!process.env.RADIO_BLUETOOTH) fail("This only runs on virtual adapters: start it inside ./bluetooth", 2);
        this.bus = dbus.systemBus();
        this.bus.on("error", error => fail(`D-Bus: ${error.message}`));
    }

    async call(path, name, member, signature = "", ...body) {
        const message = new Message({ destination: "org.bluez", path, interface: name, member, signature, body });
        return (await this.bus.call(message)).body[0];
    }

    /** Calls `listener(path, changed)` for each change of properties at or below `root`. */
    async watch(root, listener) {
        this.bus.on("message", ({ member, path, body }) => {
            if (member === "PropertiesChanged" && `${path}/`.startsWith(`${root}/`)) listener(path, body[1]);
        });
        const daemon = "org.freedesktop.DBus";
        const match = { member: "AddMatch", signature: "s", body: [`sender='org.bluez',path_namespace='${root}'`] };
        await this.bus.call(new Message({ destination: daemon, path: "/", interface: daemon, ...match }));
    }
}
