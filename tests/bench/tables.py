"""Prints results as Markdown."""


def print_table(title, heading, rows):
    print(f"\n### {title}\n")
    for row in [heading, ["---"] + ["---:"] * (len(heading) - 1), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
