def main():
    text = " ".join(f"w{n * n % 50_021}" for n in range(1, 200_001))
    counts = {}
    for _ in range(25):
        for word in text.split(" "):
            counts[word] = counts.get(word, 0) + 1
    print(len(counts), counts["w1"])


main()
