"""Live input from an audio interface. PortAudio is only ever loaded in a child process."""
