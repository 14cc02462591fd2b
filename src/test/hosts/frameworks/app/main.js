import {QueryClient, QueryClientProvider, useQuery} from "@tanstack/react-query";
import {portLink} from "pubsub-rpc/port";
import {createElement as h, StrictMode, useEffect, useState} from "react";
import {createRoot} from "react-dom/client";
import {pageApi} from "./channel.js";
import "./handlers.js";
import {service} from "./service.js";

const worker = new Worker(new URL("./worker.js", import.meta.url), {type: "module"});
window.mounts = 0;
window.pageApi = pageApi;

function Greeting({api}) {
  const {data} = useQuery({queryKey: ["greet"], queryFn: ({signal}) => api.greet("Ada", {signal}), retry: false});
  const [tick, setTick] = useState();
  useEffect(() => {
    const subscription = api.ticks().subscribe({next: setTick, error() {}});
    return () => subscription.unsubscribe();
  }, [api]);
  return h("p", null, data, tick > 2 ? ", ticking" : "");
}

function App() {
  const [api, setApi] = useState();
  useEffect(() => {
    window.mounts++;
    const link = portLink(worker);
    setApi((window.api = service.client(link)));
    return () => link.close();
  }, []);
  return api ? h(Greeting, {api}) : null;
}

const tree = h(QueryClientProvider, {client: new QueryClient()}, h(App));
createRoot(document.getElementById("root")).render(h(StrictMode, null, tree));
