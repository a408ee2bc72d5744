//! The floating-point mode of the calling thread, and of the pool's, changes nothing and is left as it was.

use cofactor::probe::{Mesh, MeshError, Probe};
use cofactor::{Engine, Error, Status};
use cofactor_testkit::float_mode::FloatMode;

use crate::exactness::bits;
use crate::scenes::{Point, Scene};

fn answers(scene: &Scene, points: &[Point], snap: f64) -> (usize, bool, Vec<Status>, Vec<u32>, Vec<u64>) {
    let engine = Engine::cpu();
    let probe = scene.probe(&engine).snapping(snap).unwrap();
    let samples = probe.run(&engine, points).unwrap();
    let numbers = bits(&[samples.values, samples.weights].concat());
    (probe.flat_cells(), probe.is_surface(), samples.statuses, samples.cells, numbers)
}

#[test]
fn building_and_probing_give_the_same_bits_in_any_mode() {
    let scaled = |scene: Scene, scale: f64| (scene.mapped(|v| v.map(|x| x * scale)), 0.2 * scale);
    // The last is a surface only by subnormal heights.
    let scenes = [
        scaled(Scene::lattice(4, 3, 0.4), 1.0),
        scaled(Scene::lattice(4, 1, 0.4), 1e-310),
        scaled(Scene::lattice(3, 9, 0.4), 1e-306),
        (Scene::lattice(3, 2, 0.4).mapped(|[x, y, _]| [x, y, x * y * 1e-315]), 1e-316),
    ];
    for (scene, snap) in &scenes {
        let points = scene.hard_points(3);
        let expected = answers(scene, &points, *snap);
        assert!(expected.2.contains(&Status::Ok) && expected.2.contains(&Status::Snapped));
        for mode in FloatMode::UNUSUAL {
            assert!(mode.during(|| answers(scene, &points, *snap)) == expected, "{mode:?}, snapping over {snap:e}");
        }
    }
}

#[test]
fn a_pool_in_another_mode_gives_the_same_bits() {
    let mut scene = Scene::lattice(3, 50, 0.4);
    scene.fields.truncate(1);
    // Long enough to be shared out. Most are not finite, which costs nothing.
    let mut points = vec![[f64::NAN; 3]; 40_000];
    points.iter_mut().step_by(100).zip(scene.hard_points(60)).for_each(|(slot, point)| *slot = point);
    let expected = answers(&scene, &points, 0.1);
    for &mode in FloatMode::UNUSUAL {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).start_handler(move |_| mode.set()).build().unwrap();
        assert!(pool.install(|| answers(&scene, &points, 0.1)) == expected, "{mode:?}");
        assert!(pool.broadcast(|_| FloatMode::current()).iter().all(|&after| after == mode));
    }
}

#[test]
fn a_negative_subnormal_distance_is_refused_in_any_mode() {
    for mode in FloatMode::UNUSUAL {
        let probe = Probe::new(&Engine::cpu(), Mesh::tetrahedra(&[], &[]).unwrap(), []).unwrap();
        assert!(matches!(mode.during(|| probe.snapping(-5e-324)), Err(Error::Mesh(MeshError::SnapDistance(_)))));
    }
}
