// Each test has a network and a folder of its own, and spends much of its time waiting.
[assembly: Parallelizable(ParallelScope.Fixtures)]
[assembly: LevelOfParallelism(2)]
