from tussis.formats.sound.wall_clock import sound_began

__all__ = ["sound_began"]
