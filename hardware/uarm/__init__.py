"""The driver of a physical uArm Swift Pro. It has run only against the emulator."""
