import harness

plugin = harness.start()
harness.finish(
    outputs={
        algorithm.name(): {output.name(): output.type() for output in algorithm.outputDefinitions()}
        for algorithm in plugin.provider.algorithms()
    },
    parameters={
        algorithm.name(): {
            p.name(): {
                "default": p.defaultValue(),
                "help": p.help(),
                "dynamic": p.isDynamic(),
                "type": p.type(),
                "optional": bool(p.flags() & p.FlagOptional),
            }
            for p in algorithm.parameterDefinitions()
        }
        for algorithm in plugin.provider.algorithms()
    },
)
