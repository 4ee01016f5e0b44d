// A skirmish whose whole state is one record. The rules are written once, over accessors, and work
// for fighters of any shape, wherever in the state they stand.

let start = {
  round: 1,
  hero: {name: "Ada", hp: 30, power: 6, bag: {potions: 1, gold: 0}},
  cave: {troll: {name: "the troll", hp: 24, power: 9, gold: 40}, torches: 3},
  log: []
};

let hero = #hero;
let troll = #cave.troll;

// Health that stays between 0 and 30, whatever is written to it.
let health fighter = distort #('fighter.hp) id (\new _ -> max 0 (min 30 new));

let say line = update log <~ append line;

let attack attacker defender world =
  let (name, power) = world.'attacker.(name, power);
  world
    & health defender ^~ (\hp -> hp - power)
    & say "\(name) hits \(world.'defender.name) for \(power)";

let drinkIfHurt world =
  if world.hero.hp > 12 || world.hero.bag.potions = 0 then world
  else
    world
      & health hero ^~ (+) 25
      & #hero.bag.potions ^~ (\n -> n - 1)
      & say "\(world.hero.name) drinks a potion";

// A joined accessor reads and writes both purses at once.
let loot = modify #(hero.bag.gold, 'troll.gold) (\(mine, theirs) -> (mine + theirs, 0));

let rec fight world =
  let world = attack hero troll world;
  if world.'troll.hp = 0 then world & loot & say "the troll falls"
  else
    let world = world & attack troll hero & drinkIfHurt;
    if world.hero.hp = 0 then say "the hero falls" world
    else fight (update { round <~ (+) 1; cave.torches <~ \n -> max 0 (n - 1) } world);

let end = fight start;

do {
  return (map writeLn end.log);
  writeLn "after \(end.round) rounds: \(end.hero)"
}
