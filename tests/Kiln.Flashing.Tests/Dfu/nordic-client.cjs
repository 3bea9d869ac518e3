// Sends one image with Nordic's pc-nrf-dfu-js. Arguments: the package's folder, the port, the init packet, the firmware.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const tty = require("node:tty");

const [library, path, initPacket, firmware] = process.argv.slice(2);

// The package loads serialport, which has native code, for a transport that is not used here.
require.cache[require.resolve("serialport", { paths: [library] })] = { loaded: true, exports: {} };
const { DfuTransportSerial } = require(library);

const file = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
// Node's own raw mode still turns each newline that is sent into two bytes.
execFileSync("stty", ["raw", "-echo"], { stdio: [file] });
const input = new tty.ReadStream(file);
const output = fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_NOCTTY);

// The little that the client uses of a serial port.
const port = {
  isOpen: false,
  open(done) {
    this.isOpen = true;
    done();
  },
  on: (name, listener) => input.on(name, listener),
  write: (bytes) => fs.writeSync(output, bytes) === bytes.length,
};

const transport = new DfuTransportSerial(port, 0);
transport
  .sendInitPacket(fs.readFileSync(initPacket))
  .then(() => transport.sendFirmwareImage(fs.readFileSync(firmware)))
  .then(() => process.exit(0));
