"""The paper's error analysis: what accuracy a frame and a microphone will give."""
