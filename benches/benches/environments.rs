//! Split and multi-insertion alone: flat environments against trees, by length.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use ordelf_core::{Budget, Cells, Heap, Limits, Value};
use ordelf_engines::{Forest, Tree};

const LENGTHS: [u32; 6] = [4, 16, 64, 256, 4096, 65_536];

/// The same environment both ways. The tree has the shape that insertions give it.
fn environment(length: u32) -> (Heap<()>, Cells, Forest, Tree) {
    let values: Vec<_> = (0..length as usize).flat_map(Value::variable).collect();
    let (mut heap, mut forest) = (Heap::new(Budget::new(Limits::default())), Forest::default());
    let cells = heap.new_cells(&values).expect("it fits");
    let insert = |tree, &value| forest.multi_insert(tree, 0, &[forest.len(tree) / 3], value);
    let tree = values.iter().fold(Tree::EMPTY, insert);
    (heap, cells, forest, tree)
}

fn environments(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("environment");
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400));
    for length in LENGTHS {
        let (mut heap, cells, mut forest, tree) = environment(length);
        let (mark, size) = (heap.mark(), forest.size());
        let (half, gaps) = (length / 2, [length / 4; 3]);
        group.bench_function(BenchmarkId::new("split-flat", length), |bencher| {
            bencher.iter(|| black_box(cells).split(black_box(half)));
        });
        group.bench_function(BenchmarkId::new("split-tree", length), |bencher| {
            bencher.iter(|| (forest.split(black_box(tree), black_box(half)), forest.release(size)));
        });
        group.bench_function(BenchmarkId::new("insert-flat", length), |bencher| {
            bencher.iter(|| {
                (heap.multi_insert(cells, black_box(&gaps), Value::TYPE), heap.release(mark))
            });
        });
        group.bench_function(BenchmarkId::new("insert-tree", length), |bencher| {
            bencher.iter(|| {
                (forest.multi_insert(tree, 0, black_box(&gaps), Value::TYPE), forest.release(size))
            });
        });
    }
    group.finish();
}

criterion_group!(benches, environments);
criterion_main!(benches);
