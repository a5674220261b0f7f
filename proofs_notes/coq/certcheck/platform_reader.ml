(* The machines and links of an instance, as docs/formats.md specifies them. *)

open Json

(* A core, or a machine that has no key "cores". [node] is the id in the file, and [cores] and
   [resources] are the node's. *)
type machine = {
  name : string; node : string; speed : Q.t option; rack : string option; kind : string option;
  cores : int; resources : (string * Q.t option) list }

let most_cores = 100_000

let capacities value =
  let found = by_name quantity_or_infinity value in
  if List.mem_assoc "cores" found then invalid "\"cores\" is a key of a machine itself" else found

let machines_of_row row =
  let given = fields [ "id" ] ~optional:[ "speed"; "rack"; "kind"; "cores"; "resources" ] row in
  let node = field given "id" id and speed = optional given "speed" quantity in
  if Option.equal Q.equal speed (Some Q.zero) then invalid "a speed must be positive";
  let one =
    { name = node; node; speed; rack = optional given "rack" id; kind = optional given "kind" id; cores = 1;
      resources = Option.value (optional given "resources" capacities) ~default:[] } in
  match optional given "cores" whole with
  | None -> [ one ]
  | Some cores when Z.sign cores > 0 && Z.leq cores (Z.of_int most_cores) ->
    let cores = Z.to_int cores in
    List.init cores (fun k -> { one with cores; name = Printf.sprintf "%s/%d" node k })
  | Some _ -> invalid "the number of cores must be from 1 to %d" most_cores

(* The cores of each node. *)
let nodes value =
  let nodes = rows machines_of_row value in
  if nodes = [] then invalid "there must be at least one machine";
  let ids own = List.sort_uniq compare ((List.hd own).node :: List.map (fun m -> m.name) own) in
  ignore (table (Printf.sprintf "the id \"%s\"") (List.map (fun name -> name, ()) (List.concat_map ids nodes)));
  nodes

type pair = { ends : string * string; own_speed : Q.t option option; own_latency : Q.t option }

let pair row =
  let given = fields [ "from"; "to" ] ~optional:[ "speed"; "latency" ] row in
  let from, to_ = field given "from" id, field given "to" id in
  let own_speed = optional given "speed" quantity_or_infinity and own_latency = optional given "latency" quantity in
  if own_speed = None && own_latency = None then invalid "a link needs a speed or a latency";
  if from = to_ && Option.fold own_latency ~none:false ~some:(fun time -> Q.sign time > 0) then
    invalid "a latency lies between two machines, not within one";
  { ends = (from, to_); own_speed; own_latency }

(* The lowest finite speed above 0 that the file states or implies, and its longest latency. *)
type worst = { slowest : Q.t option; longest_latency : Q.t }

let worst_of speeds latencies =
  let finite = List.filter (fun speed -> Q.sign speed > 0) (List.filter_map Fun.id speeds) in
  { slowest = List.nth_opt (List.sort Q.compare finite) 0; longest_latency = List.fold_left Q.max Q.zero latencies }

(* Gives the ids that the pairs name, the worst of the links, and the route between two machines. *)
let routes (all : machine array) value : string list * worst * (machine -> machine -> Verified.route) =
  let given = fields [] ~optional:[ "default"; "local"; "rack"; "pairs"; "latency" ] value in
  let default = field_or (Some Q.one) given "default" quantity_or_infinity in
  let local = field_or None given "local" quantity_or_infinity in
  let in_rack = Option.value (optional given "rack" quantity_or_infinity) ~default in
  let latency = field_or Q.zero given "latency" quantity in
  let listed = field_or [] given "pairs" (rows pair) in
  let known = Hashtbl.create 16 in
  Array.iter (fun m -> Hashtbl.replace known m.name (); Hashtbl.replace known m.node ()) all;
  let require_known name = if not (Hashtbl.mem known name) then invalid "pairs: unknown machine \"%s\"" name in
  List.iter (fun { ends = from, to_; _ } -> require_known from; require_known to_) listed;
  let pairs =
    table (fun (a, b) -> Printf.sprintf "the link \"%s\" -> \"%s\"" a b) (List.rev_map (fun p -> p.ends, p) listed) in
  List.concat_map (fun { ends = from, to_; _ } -> [ from; to_ ]) listed,
  worst_of (default :: local :: in_rack :: List.filter_map (fun p -> p.own_speed) listed)
    (latency :: List.filter_map (fun p -> p.own_latency) listed),
  fun from to_ ->
    (* A pair that names a core goes before one that names its node; of two, the sender's. *)
    let by_pair own =
      if listed = [] then None
      else
        List.find_map (fun ends -> Option.bind (Hashtbl.find_opt pairs ends) own)
          [ from.name, to_.name; from.name, to_.node; from.node, to_.name; from.node, to_.node ]
    in
    let usual_speed, usual_latency =
      if from.node = to_.node then local, Q.zero
      else (if from.rack <> None && from.rack = to_.rack then in_rack else default), latency
    in
    let speed = Option.value (by_pair (fun p -> p.own_speed)) ~default:usual_speed in
    let delay = Option.value (by_pair (fun p -> p.own_latency)) ~default:usual_latency in
    { link = (match speed with None -> Infinite | Some rate -> Finite (for_coq rate));
      latency = for_coq (if from.name = to_.name then Q.zero else delay) }
