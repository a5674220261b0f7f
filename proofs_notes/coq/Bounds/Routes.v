(** One route that is no slower than any of several. *)

From Certsched Require Export Schedules Computing.

Definition carries_bool (r : route) (e : edge) :=
  Qeq_bool (data e) 0 || match link r with Infinite => true | Finite rate => Qlt_bool 0 rate end.

Lemma carries_bool_iff r e : carries_bool r e = true <-> carries r e.
Proof.
  unfold carries_bool, carries. rewrite orb_true_iff, Qeq_bool_iff.
  destruct (link r); rewrite ?Qlt_bool_iff; tauto.
Qed.

Definition faster (a b : bandwidth) :=
  match a, b with Finite x, Finite y => Finite (Qmax x y) | _, _ => Infinite end.

Definition best_route (l : list route) : route :=
  {| link := fold_right (fun r => faster (link r)) (Finite 0) l; latency := least l latency |}.

Lemma best_link l r : In r l ->
  match link (best_route l), link r with
  | Infinite, _ => True | Finite best, Finite own => own <= best | Finite _, Infinite => False
  end.
Proof.
  simpl. induction l as [|other l IH]; [easy|]. simpl.
  intros [->|so_far%IH]; [|revert so_far; destruct (link other)]; destruct (link r), (fold_right _ _ l);
    simpl; easy || extremes.
Qed.

Lemma best_route_is_best l r e : In r l -> 0 <= data e -> carries r e ->
  carries (best_route l) e /\ move (best_route l) e <= move r e.
Proof.
  intros Hr ?. pose proof (best_link l r Hr) as wider. pose proof (least_le l latency r Hr).
  unfold carries, move. change (latency (best_route l)) with (least l latency).
  destruct (Qeq_bool _ _) eqn:empty; [apply Qeq_bool_iff in empty; split; [auto|lra]|].
  apply Qeq_bool_neq in empty. intros [|positive]; [easy|].
  destruct (link (best_route l)) as [|best], (link r) as [|own]; try easy; (split; [right; easy || lra|]).
  - lra.
  - pose proof (div_nonneg (data e) own). lra.
  - pose proof (div_by_more (data e) own best). lra.
Qed.
