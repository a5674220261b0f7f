(* A native instance file as the records of Spec.v. *)

open Json

type t = {
  instance : Verified.instance;
  limits : Restrictions_reader.t;
  layout : Verified.layout;
  (* For Format_rules: the nodes with their cores, also where each core is a machine of its own. *)
  nodes : Verified.machine list;
  node_layout : Verified.layout;
  worst_link : Platform_reader.worst;
  task_named : (string, Z.t) Hashtbl.t;
  core_named : (string, Z.t) Hashtbl.t;
  (* What a row may name: the machine, and the core if it is one of a node's. *)
  place_named : (string, Z.t * Z.t option) Hashtbl.t;
  edge_between : (Z.t * Z.t, Verified.edge) Hashtbl.t }

type task = {
  task_id : string; size : Q.t option; weight : Q.t; times : (string * Q.t option) list;
  demands : Restrictions_reader.demands }

(* [None] where the task cannot run. A machine's own id goes before its node's, and that before its kind. *)
let run_time task (machine : Platform_reader.machine) =
  let keys = machine.name :: machine.node :: Option.to_list machine.kind in
  match List.find_map (fun key -> List.assoc_opt key task.times) keys, task.size, machine.speed with
  | Some time, _, _ -> Option.map for_coq time
  | None, None, _ -> None
  | None, Some size, Some speed ->
    Some { Verified.qnum = Z.mul (Q.num size) (Q.den speed); qden = Z.mul (Q.den size) (Q.num speed) }
  | None, Some _, None -> invalid "machine \"%s\" has no speed, which task \"%s\" needs" machine.name task.task_id

let task (machines : Platform_reader.machine array) row =
  let given = fields [ "id" ] ~optional:([ "size"; "weight"; "times" ] @ Restrictions_reader.keys_of_a_task) row in
  let time (key, value) =
    let is_for (m : Platform_reader.machine) = m.name = key || m.node = key || m.kind = Some key in
    if not (Array.exists is_for machines) then invalid "unknown machine or kind \"%s\"" key;
    key, within key quantity_or_infinity value
  in
  let made =
    { task_id = field given "id" id;
      size = field_or None given "size" (fun size -> Some (quantity size));
      weight = field_or Q.one given "weight" quantity;
      demands = Restrictions_reader.demands given;
      times = field_or [] given "times" (fun times -> List.map time (entries times)) }
  in
  if Array.for_all Option.is_none (Array.map (run_time made) machines) then
    invalid "no machine can run task \"%s\"" made.task_id;
  made

let known_task task_named value =
  match Hashtbl.find_opt task_named (id value) with Some j -> j | None -> invalid "unknown task \"%s\"" (id value)

let edge known row =
  let given = fields [ "from"; "to" ] ~optional:[ "data" ] row in
  { Verified.source = field given "from" known; target = field given "to" known;
    data = for_coq (field_or Q.zero given "data" quantity) }

(* Each edge comes after those into its source. That is only a hint, for the bound of LP (2). *)
let in_topological_order tasks (edges : Verified.edge list) =
  let waiting = Array.make (tasks + 1) 0 and outputs = Array.make (tasks + 1) [] in
  let count (e : Verified.edge) =
    let source, target = Z.to_int e.source, Z.to_int e.target in
    waiting.(target) <- waiting.(target) + 1;
    outputs.(source) <- e :: outputs.(source)
  in
  List.iter count edges;
  let ready = Queue.create () and sorted = ref [] in
  Array.iteri (fun j inputs -> if inputs = 0 then Queue.add j ready) waiting;
  let pass (e : Verified.edge) =
    let target = Z.to_int e.target in
    sorted := e :: !sorted;
    waiting.(target) <- waiting.(target) - 1;
    if waiting.(target) = 0 then Queue.add target ready
  in
  while not (Queue.is_empty ready) do List.iter pass outputs.(Queue.pop ready) done;
  if List.compare_lengths !sorted edges <> 0 then invalid "edges: the tasks form a cycle";
  List.rev !sorted

let require_format value =
  if not (List.mem (id value) [ "certsched-instance/1"; "certsched-instance/2"; "certsched-instance/3" ]) then
    invalid "\"%s\" is not a native instance of version 1, 2 or 3" (id value)

(* A node's first core stands for all, so no core may have times or links of its own. *)
let require_alike (cores : Platform_reader.machine array) core_named name =
  match Hashtbl.find_opt core_named name with
  | Some i when (at cores i).node <> name ->
    invalid "\"%s\" is one core, and has times or links of its own; but the cores of a node must be alike" name
  | _ -> ()

let require_room (instance : Verified.instance) (limits : Verified.restrictions) tasks j =
  let meets i r = Verified.at_most_bool (limits.needs j r) (Verified.capacity_at limits i r) in
  if not (List.exists (fun i -> instance.can_run j i && List.for_all (meets i) limits.resources) instance.machines) then
    invalid "no machine has all that task \"%s\" needs" (at tasks j).task_id

let read value : t =
  let notes = [ "format"; "name"; "description"; "comment" ] in
  let given = fields [ "tasks"; "machines" ] ~optional:([ "edges"; "links"; "pools"; "holds"; "together" ] @ notes) value in
  field_or () given "format" require_format;
  List.iter (fun key -> field_or () given key skip) notes;
  let by_node = field given "machines" Platform_reader.nodes in
  let cores = Array.of_list (List.concat by_node) and nodes = Array.of_list (List.map List.hd by_node) in
  let links = Option.value (List.assoc_opt "links" given) ~default:(`Assoc []) in
  let paired, worst_link, route = within "links" (Platform_reader.routes cores) links in
  let tasks = Array.of_list (field given "tasks" (rows (task cores))) in
  if Array.length tasks = 0 then invalid "tasks: there must be at least one task";
  let task_named = within "tasks" numbered (Array.map (fun t -> t.task_id) tasks) in
  let edges = field_or [] given "edges" (rows (edge (known_task task_named))) in
  let ends (a, b) = Printf.sprintf "the edge \"%s\" -> \"%s\"" (at tasks a).task_id (at tasks b).task_id in
  let limits = Restrictions_reader.read given nodes (known_task task_named) (Array.map (fun t -> t.demands) tasks) in
  let machines = if limits.is_restricted then nodes else cores in
  let machine_id (m : Platform_reader.machine) = if limits.is_restricted then m.node else m.name in
  let machine_named = numbered (Array.map machine_id machines) in
  let core_named = numbered (Array.map (fun (m : Platform_reader.machine) -> m.name) cores) in
  let node_of = at (Array.map (fun m -> Hashtbl.find machine_named (machine_id m)) cores) in
  let place_named = Hashtbl.create (Array.length cores) in
  Hashtbl.iter (fun name core -> Hashtbl.replace place_named name (node_of core, Some core)) core_named;
  Hashtbl.iter (fun name i -> Hashtbl.replace place_named name (i, None)) machine_named;
  let time j i = run_time (at tasks j) (at machines i) in
  let instance : Verified.instance =
    { tasks = numbers tasks;
      machines = numbers machines;
      edges = in_topological_order (Array.length tasks) edges;
      weight = (fun j -> for_coq (at tasks j).weight);
      can_run = (fun j i -> Option.is_some (time j i));
      run_time = (fun j i -> Option.value (time j i) ~default:(for_coq Q.zero));
      way = (fun h i -> route (at machines h) (at machines i)) }
  in
  if limits.is_restricted then begin
    List.iter (require_alike cores core_named) paired;
    Array.iter (fun t -> List.iter (fun (key, _) -> require_alike cores core_named key) t.times) tasks;
    List.iter (require_room instance limits.restrictions tasks) instance.tasks
  end;
  let node_numbers = List.mapi (fun k own -> List.map (fun _ -> Z.of_int (k + 1)) own) by_node in
  { instance; limits; task_named; core_named; place_named; worst_link;
    nodes = numbers nodes;
    node_layout = { all_cores = numbers cores; node_of = at (Array.of_list (List.concat node_numbers)) };
    layout = { all_cores = numbers cores; node_of };
    edge_between = table ends (List.rev_map (fun (e : Verified.edge) -> (e.source, e.target), e) edges) }
