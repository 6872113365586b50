"""The name under which older pickles of an `Instance` or a `Result` hold the caller's objects."""

from shcopt.problem.caller_objects import CallerObjects

Terms = CallerObjects
