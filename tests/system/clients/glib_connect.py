"""Usage: glib_connect.py PORT NAME...

Connects to each name as GLib programs do, and prints the address that won."""

import sys

from gi.repository import Gio, GLib


def on_connected(client, result, loop):
    try:
        print(client.connect_to_host_finish(result).get_remote_address().get_address().to_string())
    finally:
        loop.quit()


for name in sys.argv[2:]:
    main_loop = GLib.MainLoop()
    Gio.SocketClient(enable_proxy=False).connect_to_host_async(
        name, int(sys.argv[1]), None, on_connected, main_loop
    )
    main_loop.run()
