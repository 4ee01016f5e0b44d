//! The rules of the game. Change this file while the game runs, and save it.

import "game";

let gravity = 0.12;

let _move ball =
  let speed = ball.speed - gravity;
  let height = ball.height + speed;
  if height > 0.0 then update { height <- height; speed <- speed } ball
  else update { height <- 0.0; speed <- speed * -0.8 } ball;

let _resting? ball = ball.height = 0.0 && ball.speed < 0.3;

let _kick ball = do {
  strength <- random 1.5 3.5;
  announce ("kicked " @ [ball.letter]);
  return (update { speed <- strength } ball)
};

let rec _each action items =
  match items with
  | [] -> return []
  | first :: rest -> do {
      done <- action first;
      others <- _each action rest;
      return (done :: others)
    };

/// Gives the world of the next frame.
let step world = do {
  balls <- _each (\ball -> if _resting? ball then _kick ball else return (_move ball)) world.balls;
  return (update { balls <- balls; frame <~ (+) 1 } world)
};
