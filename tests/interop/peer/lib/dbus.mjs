// D-Bus for ../../radio, which has no packages of its own.
export { default } from "dbus-next";
