(* Needs, keeps, holds, pools, lists of tasks and time windows, as docs/formats.md specifies them. *)

open Json

type demands = { needs : (string * Q.t) list; keeps : (string * Q.t) list; release : Q.t; deadline : Q.t option }

type t = {
  restrictions : Verified.restrictions;
  resource_named : (string, Z.t) Hashtbl.t;
  (* If not, each core is a machine of its own, as in the paper. If so, each node is one. *)
  is_restricted : bool;
  (* With each node as one machine, in either case. *)
  by_node : Verified.restrictions }

let keys_of_a_task = [ "needs"; "keeps"; "release"; "deadline"; "label" ]
let amount key amounts = Option.value (List.assoc_opt key amounts) ~default:Q.zero

let demands given =
  let amounts key = Option.value (optional given key (by_name quantity)) ~default:[] in
  let needs = amounts "needs" and keeps = amounts "keeps" in
  if not (Z.equal (Q.den (amount "cores" needs)) Z.one) then invalid "needs: the number of cores must be whole";
  if List.mem_assoc "cores" keeps then invalid "keeps: cores can be needed, but not kept";
  ignore (optional given "label" id);
  { needs = (if List.mem_assoc "cores" needs then needs else ("cores", Q.one) :: needs); keeps;
    release = field_or Q.zero given "release" quantity;
    deadline = Option.join (optional given "deadline" quantity_or_infinity) }

let restricts { needs; keeps; release; deadline } =
  List.exists (fun (key, n) -> not (Q.equal n (if key = "cores" then Q.one else Q.zero))) needs
  || List.exists (fun (_, n) -> Q.sign n > 0) keeps || Q.sign release > 0 || deadline <> None

let limit : Q.t option -> Verified.limit = function None -> Unlimited | Some most -> AtMost (for_coq most)

let hold resource task row : Verified.hold =
  let given = fields [ "resource"; "amount"; "from"; "until" ] row in
  if field given "resource" id = "cores" then invalid "cores can be needed, but not held";
  { resource_held = field given "resource" (fun name -> resource (id name));
    amount_held = for_coq (field given "amount" quantity);
    held_from = field given "from" task; held_until = field given "until" (rows task) }

(* [given] has the keys of the instance, and [task] reads a task's id. *)
let read given (nodes : Platform_reader.machine array) task (tasks : demands array) : t =
  let pools = Option.value (optional given "pools" Platform_reader.capacities) ~default:[] in
  let own_names (node : Platform_reader.machine) = List.map fst node.resources in
  let on_nodes = List.sort_uniq compare (List.concat_map own_names (Array.to_list nodes)) in
  List.iter (fun name ->
      if List.mem_assoc name pools then invalid "pools: \"%s\" is both a pool and a machine's resource" name) on_nodes;
  (* Spec.v gives cores the number 1. *)
  let names = Array.of_list (("cores" :: on_nodes) @ List.map fst pools) in
  let resource_named = numbered names in
  let resource name =
    match Hashtbl.find_opt resource_named name with
    | Some r -> r
    | None -> invalid "no machine and no pool has \"%s\"" name
  in
  let require_known own = List.iter (fun (name, _) -> ignore (resource name)) (own.needs @ own.keeps) in
  Array.iteri (fun j -> within (Printf.sprintf "tasks: [%d]" j) require_known) tasks;
  let holds = field_or [] given "holds" (rows (hold resource task)) in
  let together = field_or [] given "together" (rows (rows task)) in
  let is_restricted =
    Array.exists restricts tasks
    || List.exists (fun (h : Verified.hold) -> Z.sign h.amount_held.qnum > 0) holds
    || List.exists (fun l -> List.length (List.sort_uniq Z.compare l) > 1) together
  in
  let on_a_node i r =
    match at names r with
    | "cores" -> Some (Q.of_int (at nodes i).cores)
    | name -> Option.value (List.assoc_opt name (at nodes i).resources) ~default:(Some Q.zero)
  in
  let on_a_core r = Some (if at names r = "cores" then Q.one else Q.zero (* nothing takes any *)) in
  let by_node : Verified.restrictions =
    { resources = numbers names; holds; together;
      pool = at (Array.map (fun name -> Option.map limit (List.assoc_opt name pools)) names);
      installed = (fun i r -> limit (on_a_node i r));
      needs = (fun j r -> for_coq (amount (at names r) (at tasks j).needs));
      keeps = (fun j r -> for_coq (amount (at names r) (at tasks j).keeps));
      released_at = (fun j -> for_coq (at tasks j).release);
      deadline = (fun j -> limit (at tasks j).deadline) }
  in
  let restrictions =
    if is_restricted then by_node
    else if Array.length names = 1 then Verified.no_restrictions
    else { by_node with installed = (fun _ r -> limit (on_a_core r)) }
  in
  { restrictions; resource_named; is_restricted; by_node }
