"""A slow, obvious simulator of nets with fixed delays in whole hours. It looks at everything after every event."""


def simulate(net, hours, most_events, calm):
    """The (hour, transition) of each firing. `calm[hour]` is the signal of that name."""
    state = net["places"] | net["variables"] | {"calm": int(calm[0])}
    transitions, due, left, fired, now = net["transitions"], {}, {}, [], 0

    def value(expression):
        formulas = {name: eval(text, {}, state) for name, text in net["formulas"].items()}
        return eval(str(expression), {}, state | formulas)

    def enabled(transition):
        return (
            all(state[place] >= weight for place, weight in transition["inputs"].items())
            and all(state[place] < weight for place, weight in transition["inhibitors"].items())
            and value(transition["guard"])
        )

    def fire(name):
        transition = transitions[name]
        fired.append((now, name))
        state.update({target: value(expression) for target, expression in transition["assign"].items()})
        for side, sign in (("inputs", -1), ("outputs", 1)):
            for place, weight in transition[side].items():
                state[place] += sign * weight
        for forgotten in (name, *transition["resets"]):
            due.pop(forgotten, None)
            left.pop(forgotten, None)

    def first_of(names):
        return max(names, key=lambda name: value(transitions[name]["priority"]))

    while now <= hours and len(fired) < most_events:
        for name, transition in transitions.items():
            if "delay" not in transition:
                continue
            if enabled(transition) and name not in due:
                due[name] = now + left.pop(name, value(transition["delay"].removesuffix("* 1h")))
            elif not enabled(transition) and name in due:
                remaining = due.pop(name) - now
                left |= {name: remaining} if transition["memory"] else {}
        if timed := [name for name in transitions if due.get(name) == now]:
            fire(first_of(timed))
        elif state["calm"] != calm[now]:
            state["calm"] = int(calm[now])
        elif ready := [name for name, each in transitions.items() if "delay" not in each and enabled(each)]:
            fire(first_of(ready))
        else:
            now += 1
    return fired
