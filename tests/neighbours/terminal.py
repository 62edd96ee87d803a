"""A command in a private tmux server: keys go in, and the screen comes out."""

from processes import run, scratch, wait_for

# With set-clipboard, tmux keeps what OSC 52 sends as a buffer.
CONFIG = """\
set -g status off
set -g remain-on-exit on
set -g default-terminal tmux-256color
set -s set-clipboard on
"""


class Terminal:
    def __init__(self, stack, home, command, size=(140, 40)):
        folder = scratch(stack, "tmux")
        (folder / "tmux.conf").write_text(CONFIG)
        self._home = home
        self._client = ["tmux", "-u", "-S", folder / "socket", "-f", folder / "tmux.conf"]
        self._tmux("new-session", "-d", "-x", str(size[0]), "-y", str(size[1]), *command)
        stack.callback(self._tmux, "kill-server")

    def press(self, *keys):
        self._tmux("send-keys", *keys)

    def type(self, text):
        self._tmux("send-keys", "-l", "--", text)

    def resize(self, columns, lines):
        self._tmux("resize-window", "-x", str(columns), "-y", str(lines))

    def screen(self):
        return self._tmux("capture-pane", "-p")

    def lines(self):
        return self.screen().splitlines()

    def clipboard(self):
        return self._tmux("show-buffer") if self._tmux("list-buffers") else None

    def pid(self):
        return int(self._tmux("display-message", "-p", "#{pane_pid}"))

    def wait_until(self, what, condition):
        return wait_for(what, condition, self.screen)

    def wait_for_text(self, text):
        self.wait_until(repr(text), lambda: text in self.screen())

    def wait_until_text_goes(self, text):
        self.wait_until(f"{text!r} to go", lambda: text not in self.screen())

    def _tmux(self, *arguments):
        return run([*self._client, *arguments], self._home)
