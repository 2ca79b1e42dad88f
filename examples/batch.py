"""A table and a performance profile for a paper. Run it again, and it resumes from batch.jsonl."""

from cutstock import lab

orders = [lab.cutgen(30, seed=seed) for seed in range(3)]
results = lab.bench(orders, "batch.jsonl", ["fptas", "exact"], epsilons=[0.2, 0.05], max_pieces=[4, None])
print(lab.summary_table(results))
lab.write_csv(results, "batch.csv")
lab.plot_profile(results, "profile.png")
