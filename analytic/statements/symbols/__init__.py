"""What an author's symbols mean.

Begin with `interpretation`, which reads a whole statement. `resolver` gives each symbol a meaning as it is parsed: from
the declared table (`declared`), or else by convention (`conventions`), or else as one of our own words. Some meanings
depend on the rest of the line, as that of γ does on the letter beside it. They are parsed as `marks`, which `context`
then settles. `glosses` puts a meaning into words.
"""
