(* Life on a set of cells, with pairs as the keys of hash maps. *)

let step cells =
  let counts = Hashtbl.create 16 and next = Hashtbl.create 16 in
  let visit (x, y) () =
    for dx = -1 to 1 do for dy = -1 to 1 do
      let cell = (x + dx, y + dy) in
      if dx <> 0 || dy <> 0 then Hashtbl.replace counts cell (1 + Option.value (Hashtbl.find_opt counts cell) ~default:0)
    done done in
  Hashtbl.iter visit cells;
  Hashtbl.iter (fun cell count -> if count = 3 || count = 2 && Hashtbl.mem cells cell then Hashtbl.add next cell ()) counts;
  next

let run n =
  let cells = ref (Hashtbl.create 16) in
  for x = 0 to 99 do for y = 0 to 99 do
    if (x * x * 7 + y * y * y + x * y) mod 11 < 4 then Hashtbl.add !cells (x, y) ()
  done done;
  for _ = 1 to n do cells := step !cells done;
  Hashtbl.length !cells

let () = Printf.printf "%d\n" (run (read_int ()))
