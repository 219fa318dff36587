def build(size, cell):
    return [[cell(y, x) for x in range(size)] for y in range(size)]


def neighbours(grid, y, x):
    size, count = len(grid), -grid[y][x]
    for dy in (-1, 0, 1):
        for dx in (-1, 0, 1):
            count += grid[(y + dy + size) % size][(x + dx + size) % size]
    return count


def step(grid):
    def cell(y, x):
        count = neighbours(grid, y, x)
        return 1 if count == 3 or (count == 2 and grid[y][x] == 1) else 0

    return build(len(grid), cell)


def main():
    grid = build(200, lambda y, x: (x * x * 31 + y * y * 17 + x * y) % 101 % 2)
    for _ in range(150):
        grid = step(grid)
    print(sum(map(sum, grid)))


main()
