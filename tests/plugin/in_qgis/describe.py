import harness

plugin = harness.start()
harness.finish(
    **{
        algorithm.name(): {
            p.name(): {"default": p.defaultValue(), "help": p.help(), "dynamic": p.isDynamic()}
            for p in algorithm.parameterDefinitions()
        }
        for algorithm in plugin.provider.algorithms()
    }
)
