"""The committee pack: page one, and the sections that the analyst picks."""
