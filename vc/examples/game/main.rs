//! A game loop whose rules are a V script: `cargo run --example game [RULES.v] [FRAMES]`.
//!
//! Save the rules while it runs, and it takes them up. If they do not compile or do not fit, it says why and
//! goes on with the last ones. If they fail, it waits for new ones. The world outlasts every reload.
//!
//! `--interface` prints `game.v`. With that beside the rules, `vc check` and editors know the host's functions.

use serde::{Deserialize, Serialize};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use vc::{Compiler, Context, Function, HostLibrary, Machine};

const FRAME: Duration = Duration::from_millis(40);
const WIDTH: usize = 60;

#[derive(Serialize, Deserialize)]
struct World {
    frame: u64,
    balls: Vec<Ball>,
}

#[derive(Serialize, Deserialize)]
struct Ball {
    letter: char,
    height: f64,
    speed: f64,
}

/// What the host's functions work on.
#[derive(Default)]
struct Stage {
    seed: u64,
    news: Vec<String>,
}

fn library() -> HostLibrary<Stage> {
    HostLibrary::new("game")
        .action(
            "random",
            |context: &mut Context<Stage>, (low, high): (f64, f64)| {
                let seed = &mut context.state().seed;
                *seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                Ok(low + (high - low) * (*seed >> 40) as f64 / f64::from(1 << 24))
            },
        )
        .comment("A number between two others.")
        .action("announce", |context, text: String| {
            context.state().news.push(text);
            Ok(())
        })
        .comment("Shows a text beside the next frame.")
}

struct Rules {
    machine: Machine<'static>,
    step: Function<World, World>,
}

impl Rules {
    /// Each version gets a machine of its own, so one that is refused leaves the last as it was.
    fn load(path: &Path, source: &[u8]) -> Result<Self, Box<dyn Error>> {
        let compiler = Compiler::new().library("game", library().interface()?);
        let script = compiler.compile_script(&path.to_string_lossy(), source)?;
        let mut machine = Machine::new()
            .provide(&library(), Stage::default())
            .max_fuel(1_000_000);
        machine.load(&script)?;
        let step = machine.function("step")?;
        Ok(Self { machine, step })
    }

    fn news(&mut self) -> Vec<String> {
        self.machine
            .state::<Stage>()
            .map_or(Vec::new(), |stage| std::mem::take(&mut stage.news))
    }
}

/// One line, with the floor on the left.
fn draw(world: &World, news: &[String]) {
    let mut line = [' '; WIDTH];
    for ball in &world.balls {
        line[(ball.height as usize).min(WIDTH - 1)] = ball.letter;
    }
    println!(
        "{:5} |{} {}",
        world.frame,
        String::from_iter(line),
        news.join(", ")
    );
}

fn play(path: &Path, frames: u64) -> Result<(), Box<dyn Error>> {
    let mut source =
        std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let mut rules = Rules::load(path, &source)?;
    let ball = |(letter, height)| Ball {
        letter,
        height,
        speed: 0.0,
    };
    let mut world = World {
        frame: 0,
        balls: [('a', 10.0), ('b', 30.0), ('c', 50.0)].map(ball).into(),
    };
    let mut is_paused = false;
    while world.frame < frames {
        // While an editor saves, the file may be missing for a moment.
        if let Some(changed) = std::fs::read(path).ok().filter(|now| *now != source) {
            source = changed;
            match Rules::load(path, &source) {
                Ok(new) => {
                    (rules, is_paused) = (new, false);
                    println!("reloaded");
                }
                Err(error) => println!("{error}\nkeeping the last rules"),
            }
        }
        if !is_paused {
            match rules.step.call(&mut rules.machine, &world) {
                Ok(next) => {
                    world = next;
                    draw(&world, &rules.news());
                }
                Err(error) => {
                    println!("{error}\npaused until the rules change");
                    is_paused = true;
                }
            }
        }
        std::thread::sleep(FRAME);
    }
    Ok(())
}

fn start() -> Result<(), Box<dyn Error>> {
    let mut words = std::env::args().skip(1);
    let path = match words.next() {
        Some(word) if word == "--interface" => {
            print!("{}", library().interface()?);
            return Ok(());
        }
        Some(path) => PathBuf::from(path),
        None => Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/game/rules.v"),
    };
    let frames = words.next().map_or(Ok(u64::MAX), |frames| frames.parse());
    play(
        &path,
        frames.map_err(|_| "the number of frames must be a whole number")?,
    )
}

fn main() -> ExitCode {
    u8::from(start().inspect_err(|error| eprintln!("{error}")).is_err()).into()
}
